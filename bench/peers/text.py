"""Lists of numbers in options, and Markdown tables."""


def numbers(text: str) -> list[int]:
    """Reads a list such as 1-5,8."""
    spans = [[int(end) for end in part.split("-", 1)] for part in text.split(",")]
    if any(not 1 <= span[0] <= span[-1] for span in spans):
        raise ValueError(text)
    return [n for span in spans for n in range(span[0], span[-1] + 1)]


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells: object) -> None:
    row(*cells)
    row(*["---"] * len(cells))
