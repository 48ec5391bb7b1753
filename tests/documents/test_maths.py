import pytest

from tests.documents.samples import paragraph, write_word
from torchtts.documents import read_document
from torchtts.text.reading import normalize

pytestmark = pytest.mark.filterwarnings("error")


def spoken(path):
    return " ".join(normalize(read_document(path).text, markup="none"))


def spoken_html(source, folder):
    (folder / "a.html").write_text(source, "utf-8")
    return spoken(folder / "a.html")


def part(name, *texts):
    return f"<m:{name}>{''.join(f'<m:r><m:t>{text}</m:t></m:r>' for text in texts)}</m:{name}>"


# The same formula in TeX, in MathML and as Word stores it.
FORMULAS = [
    (r"\frac{1}{2}", "<mfrac><mn>1</mn><mn>2</mn></mfrac>", f"<m:f><m:fPr/>{part('num', 1)}{part('den', 2)}</m:f>"),
    ("10^3", "<msup><mn>10</mn> <mn>3</mn></msup>", f"<m:sSup>{part('e', 1, 0)}{part('sup', 3)}</m:sSup>"),
    ("x_i", "<msub><mi>𝑥</mi><mi>i</mi></msub>", f"<m:sSub>{part('e', 'x')}{part('sub', 'i')}</m:sSub>"),
    (r"\sqrt{b}", "<msqrt><mi>b</mi></msqrt>", f"<m:rad><m:deg/>{part('e', 'b')}</m:rad>"),
    (r"x^{\frac{1}{3}}", "<mroot><mi>x</mi><mn>3</mn></mroot>", f"<m:rad>{part('deg', 3)}{part('e', 'x')}</m:rad>"),
    (
        r"\sin \alpha \leq 2 \pi - 1.5",
        "<mi>sin</mi><mo>&#x2061;</mo><mi>α</mi><mo>≤</mo><mn>2</mn><mi>π</mi><mo>−</mo><mn>1.5</mn>",
        f"<m:func>{part('fName', 'sin')}{part('e', 'α≤2π-1.5')}</m:func>",
    ),
    (
        r"\sum_{i=1}^{n} i",
        "<munderover><mo>∑</mo><mrow><mi>i</mi><mo>=</mo><mn>1</mn></mrow><mi>n</mi></munderover><mi>i</mi>",
        f'<m:nary><m:naryPr><m:chr m:val="∑"/></m:naryPr>'
        f"{part('sub', 'i=1')}{part('sup', 'n')}{part('e', 'i')}</m:nary>",
    ),
]


@pytest.mark.parametrize(("tex", "mathml", "office"), FORMULAS, ids=[row[0] for row in FORMULAS])
def test_a_formula_is_read_as_its_tex_is(tex, mathml, office, tmp_path):
    expected = " ".join(normalize(f"$${tex}$$"))
    page = f"<math><semantics><mrow>{mathml}</mrow><annotation>{tex}</annotation></semantics></math>"
    assert spoken_html(page, tmp_path) == expected
    assert spoken(write_word(tmp_path / "a.docx", paragraph(f"<m:oMath>{office}</m:oMath>"))) == expected


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("Add<m:math><m:mfrac><m:mn>1</m:mn><m:mn>2</m:mn></m:mfrac></m:math>cup", "add one half cup"),
        ('<span style="display: none"><math><msup><mn>10</mn><mn>3</mn></msup></math></span>', "ten cubed"),
        ("<math><mo>∀</mo><mover><mi>x</mi><mo>¯</mo></mover><mtext>if so</mtext></math>", "for all x bar if so"),
        ("2<sup>1</sup>/<sub>2</sub>", "two and a half"),
        ("2<sup>5</sup>&frasl;<sub>16</sub>", "two and five sixteenths"),
        ("2<sup>k+1</sup>", "two to the power of k plus one"),
        ("10<sub>2</sub>", "ten two"),
    ],
    ids=range(7),
)
def test_readings(source, words, tmp_path):
    assert spoken_html(source, tmp_path) == words


def test_a_long_formula_is_read_to_its_end(tmp_path):
    terms = "<msup><mi>x</mi><mn>2</mn></msup><mo>+</mo>" * 200
    words = spoken_html(f"<math><mfrac><mrow>{terms}<mn>1</mn></mrow><mn>7</mn></mfrac></math>", tmp_path)
    assert words == "x squared plus " * 200 + "one over seven"
