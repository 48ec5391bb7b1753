// Build the voice.
import { $, action, setText } from "./common.js";
import { job } from "./job.js";

const STATES = {
  idle: "A build uses all your recordings and corrections.",
  done: "Built.",
  failed: "The build failed.",
  cancelled: "Cancelled. What was finished is kept.",
};

/** It sends "built" when a build has ended well. */
export const build = job("build", $("build-panel"), STATES, (state, hasJustFinished) => {
  setText($("build"), state === "cancelled" ? "Resume the build" : "Build my voice");
  if (hasJustFinished) dispatchEvent(new Event("built"));
});

$("build").onclick = action(() => build.start());
$("cancel").onclick = action(build.cancel);
