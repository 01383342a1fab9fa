"""An answer cell is read as mathematics, in or out of quotes. A hedge or a negation is not."""

# ruff: noqa: E501

import math
import re

import pytest

from popdyn_helpers import check
from popdyn_helpers.check.own import OwnNumbers
from tests.popdyn_helpers.check.marking import from_cell

NAMES = {"my": OwnNumbers("ada", {"a": 0.4, "N": 6000, "K": 800}), "rate": 3, "J": [[1, 2], [3, 4]]}
TURNS = ["prey peak", "prey low", "predator peak", "predator low"]
OUTCOMES = ["both", "zebra", "buffalo", "either"]

# (question, key, right answers, answers that must earn nothing)
TYPED = [
    (check.number("x"), 1672,
     ["1,672", "1 672", "1'672", "1672 fish", "≈ 1672", "~1670", "about 1,672 fish", "x = 1672",
      "1672 fish after 5 years", "1.672e3", "1.672 x 10^3", "1.672×10³", "1672 (rounded)",
      "N(5) = 1672", "1,672.3", "1.672,3", "1.672 thousand", "1672.", "approx. 1672", "836(2)",
      "there are 1672 fish", "1672 fish (3 s.f.)", "1672, because it grows", "$1672$",
      "1671.8 ≈ 1672", "2·836", "3344÷2", "1672 individuals", "ca. 1672", "3344 : 2 = 1672",
      "1672 fish, above this they run out", "1672. The lake is more crowded by then"],
     ["1672 or 1000", "1000 or 1672", "not 1672", "1672 squared", "half of 1672", "minus 1672",
      "more than 1672", "< 1672", "1672?", "1672 and 5", "1672 over 2", "1672k",
      "1672, 1000", "1672 less 100", "anything but 1672", "1672 ± 900", "1672 (or 1000)",
      "twice 1672", "1672 times 2", "1672 to 2000", "1672 (negative)", "1672 at most",
      "1672 is wrong", "1672, no wait, 1000", "1672 fish or so, maybe 900", "1672 - 2000",
      "1672, so the answer is twice that", "1672, that is not it at all", "1672, the other one is 900",
      "1672, half of that at the end", "1672, it could be a lot more", "1672 : 2"]),
    (check.number("x"), 0.075,
     ["7.5%", "7.5 % per year", "0,075", "7,5%", "h = 0.075/yr", "0.075 yr^-1", "0.075 yr⁻¹",
      "3/40", "7.5 percent", "7.5*10^-2", "0.075 per year", "0.075 a year", r"\frac{3}{40}",
      "0.075 (7.5%)", "7.5% (0.075)", "0.075 (8%)", "75 per thousand", "75 per 1000", "0.075 per thousand lynx per year"],
     ["7.5", "75%", "0.075 or 7.5", "-7.5%"]),
    (check.number("x"), 0.587,
     ["0.587 (still below 1)", "0.587  r, per day", "0.587   a share between 0 and 1", "0.587 a probability",
      "+0.587, so λ = 0.969", "0.587 (not enough to replace itself)", "0.587 -> declining", "0.587 I think",
      "0.587 so it shrinks by 41% a year", "0.587 or 58.7%", "0.587 1/day", "0.587 d^-1", "0.587/a", "0.587 mg/L",
      "0.587 3sf", "0.587 ✓", "I got 0.587", "0.587, lower than before", "0·587", "5.87 x 10-1", "5,87.10^-1",
      "0.587 times per year", "0.587-fold", "0.587 years = 7 months", "7 months ≈ 0.587 years", "0.587 (no units)",
      "0.587 [1/year]", "0.587, so about two thirds of the town", "0.587 (my K is only 12 so no cycles yet)",
      "0.587, twice as high as before", "0.587, compared to 0.6 without fishing", "0.587 <- my answer", "**0.587**",
      "0.587 a share between 0 and 1", "the share, 0.587", "O.587", "27/46 or 0.587", "0.00000587 lakh", "0.587 or so", "27 out of 46"],
     ["0.587, 0.4 fish", "0.587 (0.4 is possible too)", "0.587 (I mean 0.4)", "0.587, scratch that", "0.587 so 0.4",
      "0.587 then halve it", "0.587, which can't be right", "0.587, which is not the answer", "0.587, no idea",
      "0.587, more than that", "0.587 < x", "0.587 minus the catch", "0.587 less than before", "0.587 no more",
      "0.587 years = 900 days", "0.587  squared", "0.587 then divide by 4 = 0.147", "r = 0.587 therefore 1.7 days", "cant be 0.587",
      "0.587 are empty which leaves 0.413", "0.587 (please read as 0.578)", "compared to 0.587 in part a it is now 0.4",
      "0.587\nor 0.4", "0.587\n\noops, 0.4", "0.587\ntimes 2", "0.587\n- 0.2", "0.587 with a minus in front", "0.587, make that 0.4 fish", "0.587, so about half of that", "0.587 (below)", "0.587 × the rate", "w = 0.587 so T = 10.7"]),
    (check.number("x"), 356, ["356 of the 1,322 meadows", "356 out of 1322", "356 d", "712 : 2", "355.9 therefore 356", "712 x .5", "89*2^(0,5*4)", "2 * (170 + 8",
      "2134/6 = 355.67, so about 356 deer per tiger"], ["356 out of 2", "900 deer, so 356"]),
    (check.number("x"), math.log(1350 / 29.5), ["ln(1,350/29.5)", "log(1,350/29.5)", "log(1350/29,5)", "ln(1350/29,5)"], []),
    (check.number("x"), 3, ["log(8,2)", "log(8, 2)", "log(1000,10)"], []),
    (check.eigenvalues("x"), [-3 + 37**0.5, -3 - 37**0.5],
     ["[-3+-sqrt37]", "-3 +- root(37)", "3.08, -9.08 -> saddle", "[3.08, -9.08] (one positive one negative)",
      "λ1=3.08; λ2=-9.08", "[λ1 = 3,08; λ2 = -9,08]"], []),
    (check.eigenvalues("x"), [-0.5 + 0.59j, -0.5 - 0.59j],
     ["-0.5 +/- i0.59", "-0.5 + - 0.59i", "-0.5 + or - 0.59i", "-0.5 -+ 0.59i", "-0.5+0.59i and its conjugate",
      "[-0.5+0.59i -0.5-0.59i]", "-0.5+0.59i\n-0.5-0.59i", "-0.5 ± 0.59i (negative real part so stable)"], []),
    (check.formula("x", "c d k x"), "d/k*log(1 + k*x)", ["d/k In(1+kx)", "d/k*ln(1+kx", "d.ln(1 + k.x)/k", "d:k·ln(1+kx)"],
     ["d/k*ln(1+kx) + C"]),
    (check.point("x", "b d r s"), ("r - b*s/d", "s/(r + b)"),
     ["(r - b.s/d ; s:(r + b))", "(r - (b x s)/d, s/(r+b)) so more prey and fewer predators"], []),
    (check.number("x"), -6, ["−6", "–6", "minus 6", "negative 6", "-2(3)", "-2rate", "-3J[0][1]", "⁻6"],
     ["6", "±6"]),
    (check.number("x"), 2 * math.pi / 480**0.5,
     ["2pi/sqrt(480)", "2π/√480", "2π/√480 ≈ 0.287", "2*pi/480^0.5", "0.287 time units",
      "T = 2π/ω = 0.287", "2*np.pi/np.sqrt(480)", "2 pi / sqrt 480"],
     ["2π/√480 ≈ 5", "2pi/480"]),
    (check.number("x"), math.log(236) / 0.6,
     ["ln(236)/0.6", "ln 236 / 0.6", "log_e(236)/0.6", "9.11 years", "t = 9.11 yrs",
      "log_2(236)/log_2(e)/0.6"], ["log10(236)/0.6", "log_10(236)/0.6"]),
    (check.number("x"), 16, ["4^2", "4²", "4 squared", "max(4^2, 3)", "||-4| - 20|"], ["4^2 or 6"]),
    (check.number("x"), 600, ["my.a*my.N/4", "my.a my.N/4", "aN/4", "0.4(6000)/4"], ["my.n/4"]),
    (check.number("x"), 20 / 3, ["6.67 (20/3)", "20/3 (≈ 6.67)", "6 2/3", "20/3;", "SQRT(400/9)", "20/sqrt(9"],
     ["h > 6.67", "6.67 (2)"]),
    (check.number("x"), 10.6, ["10.6 -> 11", "10.6 (11)", "10.6 wolves (not rounded)", "it halves every 10.6 years",
      "10.6 juveniles for one adult", "10.6, still above 1", "10.6 > 1, so it grows", "10.6, so a 1% gain adds 10.6% to it"],
     ["10.6 < x < 1", "10.6 > 1, or else 5", "10.6, so we are left with 3 of the 4", "11", "10.6 halved"]),
    (check.threshold("x", tolerance=0), 11,
     ["10.6 -> 11", "10.2, so 11 founders", "10.2 rounded up to 11", "10.6 (11)", "at least 11", "n > 10.2 => n = 11",
      "ceiling(10.2)"],
     ["10.6", "11.2 -> 12", "3 -> 11", "10 or 11", "10 (11)", "12, so not 11"]),
    (check.threshold("x"), 308,
     ["308", "T > 308", "more than 308 tigers", "above 308", "308 or more", "≥ 308", "616 over 2", "T0 < 616/2"],
     ["308 < T < 400", "not above 308", "above 308 or 200", "> 200"]),
    (check.eigenvalues("x"), [-0.5 + 0.592j, -0.5 - 0.592j], ["-0,5 ± 0,592i", "-0,5+-0,592i"], []),
    (check.eigenvalues("x"), [2j, -2j], ["2i and -2i (purely imaginary)"], ["2 and -2 (imaginary)"]),
    (check.numbers("x"), [1600], ["1,600"], []),
    (check.formula("x", "S0 H m"), "m*S0/(H + S0)^2", ["mSo/(H+So)^2", "M*s0./(h + S0).^2"], []),
    (check.number("x"), 0, ["0 (collapses)", "zero", "0 fish", "0, it collapses", "extinct", "0, no fish left",
      "0 (starts below the lower equilibrium)"], ["not 0", "not extinct"]),
    (check.numbers("x"), [0, 1966],
     ["[0, 1,966]", "0 and 1966", "x = 0 or x = 1966", "x = 0, x = 1966", "{0; 1966}", "[0 1966]", "0 & 1966", "[0, 1966", "[0, 1966]]",
      "[0, 1966 salmon]", "0, 1966 salmon", "[0, 983(1 + ln(e))]", "(0, 1966)",
      "0 (unstable), 1966 (stable)", "0 and 1966, because F(x) = x there"],
     ["[0]", "[0, 1966 or 5]", "not 0, 1966"]),
    (check.point("x"), (0.24, -0.24),
     ["(+0.24, −0.24)", "0.24 and -0.24", "(0.24 (unstable), -0.24 (stable))", "(0,24; -0,24)",
      "(0,24, -0,24)", "[0.24 -0.24]", "(x, y) = (0.24, -0.24)", "c(0.24, -0.24)",
      "y = -0.24, x = 0.24", "0.24 at x = 700, -0.24 at x = 5300", "(0.24, -0.24) per year",
      "P=0.24 Q=-0.24", "c(S = 0.24, I = -0.24)", "(0,24|-0,24)", "[6/25 -0.08*rate]", "c(exp(ln(0.24)), -0.24)",
      "(0.24, -0.24) = (P, Q)", "（0.24，-0.24）", "(...0.24, ...-0.24)", "(0.24 in 1901, -0.24 in 1915)", "(0.24, -0.24)  per year: (with few lynx, with many)",
      "(0.24, -0.24), so T = 0.24(1.2)^n - 0.24(0.7)^n"],
     ["(-0.24, 0.24)", "(0.24, -0.24) or (1, 2)", "not (0.24, -0.24)", "-(0.24, -0.24)"]),
    (check.point("x"), (0.0219, 0.002),
     ["{'b': 0.0219, 'd': 0.002}", "{'d': 0.002, 'b': 0.0219}", "(d = 0.002, b = 0.0219)",
      "{b: 0.0219, d: 2*10^-3}", "dict(d=0.002, b=0.0219)"],
     ["{'d': 0.0219, 'b': 0.002}"]),
    (check.point("x", of=["hosts", "fleas"]), (3, 40), ["(40 fleas, 3 hosts)"], ["(3 fleas, 40 hosts)"]),
    (check.point("x"), (0.393, 0.777),
     ["0.393 < h < 0.777", "between 0.393 and 0.777", "0.393 to 0.777", "(39.3%, 77.7%)",
      "0.393–0.777", "h > 0.393 and h < 0.777", "h ∈ (0.393, 0.777)", "0.777 > h > 0.393",
      "from 39.3% to 77.7%", "0.585 ± 0.192", "0.585 +/- 2*0.096 per year", "]0,393; 0,777[", "h ∈ ]0.393, 0.777[", "{'upper': 0.777, 'lower': 0.393}"],
     ["h < 0.393 or h > 0.777", "not between 0.393 and 0.777"]),
    (check.points("x"), [(0, 0), (150, 0), (120, 20)],
     ["[(0, 0), (150 voles, 0), (120 voles, 20 weasels)]", "(0,0) (150,0) (120,20)",
      "(0,0), (150,0) and (120,20)", "[(0, 0), (150, 0), (20 weasels, 120 voles)]",
      "[(0,0); (150,0); (120,20)]", "{'none': (0, 0), 'alone': (150, 0), 'both': (120, 20)}",
      "E0 = (0,0), E1 = (150,0), E2 = (120,20)", "[(0, 0) (150, 0) (120, 20)]",
      "(0,0) or (150,0) or (120,20)", "(0,0)\n(150,0)\n(120,20)", "origin, P1(150,0), P2(120,20)",
      "[(0,0), (150,0)], (120,20)"],
     ["[(0, 0)]"]),
    (check.points("x"), [(0, 0), (1200, 35)], ["[(0, 0), (1,200, 35)]", "[(0,0), (1 200, 35)]"], []),
    (check.matrix("x"), [[0, -12], [0.025, 0]],
     ["[[0, −12], [0.025, 0]]", "[[0, -12] [0.025, 0]]", "[0 -12; 0.025 0]", "[0, -12; 0.025, 0]",
      "{{0, -12}, {0.025, 0}}", "[[0 -12], [0.025 0]]", "[[0, -12],\n     [0,025, 0]]",
      "matrix(c(0, 0.025, -12, 0), nrow=2)", "rbind(c(0, -12), c(0.025, 0))",
      r"\begin{pmatrix} 0 & -12 \\ 0.025 & 0 \end{pmatrix}", "np.array([[0, -12], [1/40, 0]])",
      "[0, -12]\n[0.025, 0]",
      "[[0, -12], [0.025, 0]] at (300, 50)", "[[0, -12], [2.5%, 0]]", "J = [[0, -12], [0.025, 0]]", "[[ 0. -12.]\n [ 0.025 0.]]"],
     ["[[0, -12], [0.025, 0]] at (3, 5), [[1, 0], [0, 1]] at (0, 0)", "[[0, 0], [0, 0]]", "[[0, 1], [1, 0]]"]),
    (check.eigenvalues("x"), [-1 + 2j, -1 - 2j],
     ["-1+-2i", "-1+-2j", "-1 ± 2i", "[-1+2i, -1-2i]", "λ = -1 ± 2i", "λ₁,₂ = −1 ± 2i",
      "λ1 = -1 + 2i and λ2 = -1 - 2i", "-1 plus or minus 2i", "(-2 ± √-16)/2", "[-1+-2j, -1+2j]",
      "{'l1': -1+2j, 'l2': -1-2j}", "-1 ± 2i (complex, so a spiral)", "-1 +/- 2 i"],
     ["-1 ± 2", "1 ± 2i"]),
    (check.eigenvalues("x"), [3, -2], ["[3 -2]", "3 and −2"], []),
    (check.eigenvalues("x"), [1, 3], ["[1, 3] both positive"], ["[1, 3] both negative"]),
    (check.eigenvector("x"), (10, 7),
     ["10:7", "T:D = 10:7", "(10 tigers, 7 hundred deer)", "10 tigers to 7 hundred deer",
      "{'deer': 7, 'tigers': 10}", "[10; 7]", "(10, 7)^T", "<10, 7>",
      "(10, 7) or any multiple", "any multiple of (10, 7)", "t(10, 7)", "(10, 7), up to scaling"],
     ["7:10", "(10, 7) or any other"]),
    (check.matrix("x", "a b"), [[0, "-a"], ["b/2", 0]], ["[0 -a; b/2 0]"], ["[0 - a; b/2 0]"]),
    (check.cobweb("x"), [(40, 0), (40, 44), (44, 44)],
     ["(40,0) → (40,44) → (44,44)", "(40,0) -> (40,44) -> (44,44)", "(40, 0) to (40, 44) to (44, 44)"],
     []),
    (check.formula("x", "a N E"), "E*N*(1 - E/a)",
     ["NE - NE²/a fish per year", "EN(1 - E/a)", "catch = E*N*(1 - E/a)", "E*my.N*(1 - E/my.a)",
      "N*E - N*E^2/a", r"EN\left(1 - \frac{E}{a}\right)", "EN(1 - E/a), where E < a"],
     ["EN(1 - E/a) or EN", "EN(1 - E/a) squared", "not EN(1 - E/a)", "EN"]),
    (check.formula("x", "r"), "log(2*r)", ["ln 2r", "ln(2r)", "ln 2 + ln r"], ["r ln 2"]),
    (check.formula("x", "x"), "x/3*(1 - x/1000)", ["0.333x(1 - 0.001x)", "x/3 - x^2/3000"],
     ["0.333*x", "x/3"]),
    (check.formula("x", "a t"), "1/(1 + exp(-a*t))", ["e^(at)/(1 + e^(at))"], []),
    (check.condition("x", "r"), "1 < r < 3",
     ["(r>1 and r<3)", "(r > 1) & (r < 3)", "r between 1 and 3", "r ∈ (1, 3)", "r > 1, r < 3",
      "r is greater than 1 and r is less than 3", "stable when 1 < r < 3", "1<r<3, so it is stable",
      "|2 - r| < 1 => 1 < r < 3", "1 < r < 3 because the slope is 2 - r"],
     ["not 1 < r < 3", "unless 1 < r < 3", "r > 1 or r < 3", "1 < r < 3 or maybe r > 5"]),
    (check.condition("x", "K c d"), "K > c/d", ["K > c/d", "K must exceed c/d", "if dK > c"], []),
    (check.classification("x"), "unstable node",
     ["unstable node", "source (unstable node)", "node, unstable", "It is an unstable node.",
      "unstable node because both eigenvalues are positive", "repelling node",
      "unstable node, not a spiral", "the eigenvalues are positive, so it's an unstable node"],
     ["unstable node or saddle", "not an unstable node", "unstable node (or a saddle)",
      "unstable node, saddle", "unstable node, maybe", "stable node, unstable node",
      "unstable node, although it looks like a saddle", "'unstable node' or 'saddle'"]),
    (check.classification("x"), "saddle", ["saddle (one stable and one unstable direction)"], []),
    (check.classification("x"), "stable spiral", ["spirals inward", "spiral sink", "damped spiral"], ["spirals out"]),
    (check.stability("x"), "unstable",
     ["unstable", "unstable, by Hartman-Grobman", "Unstable since |slope| > 1", "repels", "unstabel", "unstable bc |slope|>1",
      "unstable (slope = -1.4)", "unstable - it moves away", "unstable, not stable"],
     ["not unstable", "stable/unstable", "unstable or stable", "unstable (not really)",
      "unstable, unless r is small", "unstable? stable?", "unstable, but really it is stable"]),
    (check.stability("x"), "undecided",
     ["can't say", "inconclusive (could be stable or unstable)", "cannot be determined",
      "undecided, because the linearization is a center"], ["stable or unstable"]),
    (check.stability("x"), "neutrally stable", ["stable (neutral)", "stable, but not asymptotically"], []),
    (check.choice("x", TURNS), "predator low",
     ["predator low", "predator minimum", "pred low", "The predators reach their low next", "the low of the predators", "predators' trough",
      "predator low (they are still falling)", "predator low, since the prey are rising"],
     ["predator low or prey peak", "not predator low", "predator low, prey peak", "predator"]),
    (check.choice("x", OUTCOMES), "both", ["both survive", "coexistence", "both (zebra and buffalo)"],
     ["both die", "not both"]),
    (check.choice("x", OUTCOMES), "zebra", ["zebra win", "only zebra (buffalo die out)"],
     ["zebra lose", "zebra, or buffalo", "zebra (buffalo too)"]),
    (check.choice("x", OUTCOMES), "either", ["either zebra or buffalo", "depends on the start"], []),
    (check.choice("x", ["monotone", "oscillating"]), "monotone", ["monotonic", "non-oscillating"],
     ["not monotone", "alternating"]),
    (check.choice("x", "abcde"), "e", ["e", "(e) because it grows"], ["e or b", "not e"]),
    (check.choices("x", "abcdef"), "aef", ["[a, e, f]", "a, e and f", "(a), (e), (f)", "aef",
      "a, e and f are true", "a, e, f, because the eigenvalues prove them"], ["not a, e, f", "a, e and f are false"]),
    (check.stability("x", of=["0", "K"]), ["unstable", "stable"],
     ["[unstable, stable]", "K: stable, 0: unstable", "0 is unstable and K is stable"], []),
]  # fmt: skip


def cells(text):
    return [
        f"x = {text}",
        *[f"x = {text!r}"] * (not re.search(r"dict\(|ceiling|rate|J\[", text)),
    ]


@pytest.mark.parametrize(("question", "key", "right", "wrong"), TYPED)
def test_right_forms_earn_everything_and_the_rest_nothing(question, key, right, wrong):
    faults = []
    for texts, earned in [(right, 1), (wrong, 0)]:
        for cell in (cell for text in texts for cell in cells(text)):
            mark = from_cell(question, cell, key, names=NAMES)
            if mark.earned != earned:
                faults.append(f"{cell}  ->  {mark.answer or mark.hints}")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    "cell",
    [
        "y = 3 +* 4\nx = 12",
        "from google.colab import drive\ndrive.mount('/content')\nx = 12",
        "y = undefined_name\nx = 12\nz = (1, 2",
        "y = [1, 2\nx = 12",
        "y = 2(3)\nx = 2y",
        "y = 1,200\nx = y/100",
        "  x = 12",
        "The answer is below\nx = 12",
        "x = 5\nx = 12  # it's twelve",
        "y = 1/0; x = 12",
        "x ≈ 12",
        "y <- 6\nx <- 2*y",
        "x = 12; % the upper one",
        "% working\nx = my$a * 30;",
        "x = ...\nx == 12",
        "x: 12",
        "x = 5\n+ 7",
        "x = 5 +\n    7",
        "x = 12; print(x)",
        "x = 12; x",
        "x = 12\n7",
        "x = ...12",
        "x = ...  # 12",
        "a = b = 4; n = 3\nx = a*n",
        "returns = []\nfor n in (5, 7):\n    returns.append(n)\nx = sum(returns)",
        "guess = 11\nx = guess + 1\nguess",
        "x = 12\n- this comes from the graph",
        "x = 4R0\n  = 4(3)\n  = 12",
        "y = log(1,000/10)\nx = exp(y) - 88",
        "y = ln(2,5)\nx = 4.8*exp(y)",
        "x = ...\n12",
        "x(t) = 12",
        'x = "12  # a number, like "3"',
    ],
)
def test_a_line_that_fails_costs_no_other(cell):
    assert from_cell(check.number("x"), cell, 12, names=NAMES).status == "right"


def test_a_range_for_a_number_is_told_what_is_wrong_with_it():
    assert "`more` may change" in from_cell(check.number("x"), "x = more than 6", 6).hints[0]


@pytest.mark.parametrize(
    ("word", "earned"),
    [("Extinction of the predators", 1), ("extinction (too few prey)", 1), ("no extinction", 0)],
)
def test_a_function_may_return_its_word_with_a_gloss(word, earned):
    def key(K):
        return "extinction" if K < 2 else "limit cycle"

    cell = f"def f(K):\n    return {word!r} if K < 2 else 'limit cycle'"
    mark = from_cell(check.function("f", 3), cell, key, inputs=[1, 3])
    assert mark.earned == earned
    assert earned or "none of the words asked for" in mark.hints[0]


def test_a_verdict_on_the_letters_must_be_the_one_asked_for():
    question = check.choices("false_claims", "abcd")
    assert from_cell(question, "false_claims = a and d are false", "ad").status == "right"
    assert from_cell(question, "false_claims = a and d are true", "ad").status == "unreadable"


def test_of_two_mistakes_within_the_tolerance_the_exact_one_is_named():
    mistakes = {"This is near.": 0.427, "This is exact.": 0.415}
    mark = from_cell(check.number("x", tolerance=0.03), "x = 0.415", 0.2, mistakes=mistakes)
    assert mark.hints == ["This is exact."]


@pytest.mark.parametrize("comment", ["3 figures", "at t = 10", "a share between 0 and 1"])
def test_a_comment_on_an_empty_gap_is_no_answer(comment):
    assert from_cell(check.number("x"), f"x = ...  # {comment}", 3).status == "blank"


def test_a_name_typed_otherwise_stands_in_only_for_a_blank():
    question = check.number("hopf_K")
    assert from_cell(question, "hopf K = 12", 12).status == "right"
    assert from_cell(question, "hopf_K == 5", 12, names={"hopf_K": 12}).status == "right"
    assert from_cell(question, "hopf_k = 12", 12).status == "right"
    assert from_cell(question, "hopf_K = 12\nhopf_k = 5", 12).status == "right"
    assert from_cell(question, "hopf_k = 5", 12, names={"hopf_K": 12}).status == "right"


@pytest.mark.parametrize(
    "cell", ["y = 1/0\nx = 12 + 0*y", "x = 12\nx = 1/0", "x = 12\nx = 12 or 13", "x = my.b"]
)
def test_a_line_that_fails_is_unreadable_and_leaves_no_older_value(cell):
    mark = from_cell(check.number("x"), cell, 12, names=NAMES, hint="Think.", reread="1. Growth")
    assert (mark.status, mark.earned, mark.reread) == ("unreadable", 0, "")
    assert mark.typed == cell.rpartition("x = ")[2]
    assert "Think." not in mark.hints


@pytest.mark.parametrize(
    "body",
    [
        "return sqrt(N^2 - 4*h)",
        "return (N^2 − 4h)^0.5",
        "D = N² - 4(h)\n    if D < 0\n        return 0\n    return √D",
        "D <- N.^2 - 4*h;\n    if D < 0 || h < 0\n        return 0\n    elseif D > 0 && h > 0\n        Return sqrt(D)\n    end",
        "return exp(ln(N^2 - 4*h)/2)",
        "if N = 0 then return 0\n    else N => 1:\n        retrun y = sqrt（N^2 - 4h）\n    otherwise: return 0",
        "D = N^2 - 4*h\n    if D < 0:\n        root = 0\n      else:\n\troot = sqrt(D)\n     return root",
        "if h > 0:  return sqrt(N^2 - 4*h)",
    ],
)
def test_a_function_may_be_written_as_mathematics(body):
    def key(N, h):
        return math.sqrt(N * N - 4 * h)

    question, inputs = check.function("f", 5, 4), [(7, 2), (9.5, 3), (20, 11)]
    assert from_cell(question, f"def f(N, h):\n    {body}", key, inputs=inputs).status == "right"
