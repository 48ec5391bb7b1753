// Uncompressed recording, with the browser's own processing off.

export async function openMicrophone(onLevel) {
  const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false, channelCount: 1 };
  const stream = await navigator.mediaDevices.getUserMedia({ audio }).catch((error) => {
    throw new Error(error.name === "NotFoundError"
      ? "No microphone was found. Plug one in, and press Record again."
      : "The microphone was refused. Allow it for this page in the browser's address bar, and press Record again.");
  });
  const context = new AudioContext();
  await context.audioWorklet.addModule("capture.js");
  const capture = new AudioWorkletNode(context, "capture", { numberOfOutputs: 0 });
  context.createMediaStreamSource(stream).connect(capture);
  let blocks = null;
  let peak = 0;
  capture.port.onmessage = ({ data }) => {
    blocks?.push(data);
    peak = data.reduce((most, sample) => Math.max(most, Math.abs(sample)), peak * 0.985);
  };
  setInterval(() => onLevel(20 * Math.log10(peak + 1e-6)), 50);
  return {
    start() { blocks = []; },
    stop() {
      const take = wav(blocks, context.sampleRate);
      blocks = null;
      return take;
    },
  };
}

function wav(blocks, rate) {
  const size = blocks.reduce((total, block) => total + block.byteLength, 0);
  const floatMono = 3 | (1 << 16);
  const fourBytesEach = 4 | (32 << 16);
  const words = (...values) => new Uint32Array(values);
  return new Blob(["RIFF", words(36 + size), "WAVEfmt ", words(16, floatMono, rate, 4 * rate, fourBytesEach), "data", words(size), ...blocks]);
}
