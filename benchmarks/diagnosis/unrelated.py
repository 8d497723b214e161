"""Wrong answers that owe nothing to the problem: the right sort of formula, with small random numbers."""

from random import Random

from grader.exercises.variant import Part

_BASES = "1 -1 2 -2 3 -3 4 -4 5 6 1/2 -1/2 1/3 -1/3 1/4 -1/4 3/4 2/3 3/2".split()  # noqa: SIM905


def unrelated(part: Part, random: Random) -> str:
    """Not for a choice, where every wrong answer is one that somebody means."""

    def number() -> str:
        return f"({random.choice([k for k in range(-9, 10) if k])})"

    key, count = part.key.text, random.choice((1, 2, 2, 3))
    bases = [f"({base})" for base in random.sample(_BASES, 3)]
    match part.key.check:
        case "sequence" | "particular":
            step = "*u[n]" * (part.key.options.get("start") == "all")
            return " + ".join(f"{number()}*{base}^n{step}" for base in bases[:count])
        case "general_solution":
            return " + ".join(
                f"{name}*{base}^n" for name, base in zip("ABC"[: key.count("C")], bases, strict=False)
            )
        case "expression":
            z = "exp(j*Omega)" if "Omega" in key else "z"
            return " + ".join(f"{number()}*{z}/({z} - {base})" for base in bases[:count])
        case "roots":
            return ", ".join(bases[: key.count(",") + 1])
        case "polynomial":
            return f"r^2 + {number()}*r + {number()} = 0"
        case "values":
            return ", ".join(str(random.randint(-30, 30)) for _ in key.split(","))
        case "number":
            return str(random.randint(0, 9)) if part.name == "order" else f"{number()}/{random.randint(1, 5)}"
        case "equation":
            forcing = "x[n]" if "x[" in key else "n"
            return f"y[n] + {bases[0]}*y[n-1]{f' + {number()}*y[n-2]' * (count > 1)} = {number()}*{forcing}"
        case "roc":
            return f"|z| {random.choice('<>')} {random.randint(1, 9)}/{random.randint(1, 5)}"
        case "interval":
            return f"-{random.randint(1, 9)}/2 < K < {random.randint(1, 9)}/2"
    raise ValueError(part.key.check)
