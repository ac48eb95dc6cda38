"""Numbers as they are printed in a picture."""

from __future__ import annotations


def number(value: float, form: str = ".3g") -> str:
    """Format a number for a reader, with a true minus sign and no sign on a zero.

    Parameters
    ----------
    value : float
        The number to print.
    form : str
        A format such as ".2f" or ".0%". With a format that ends in "g", a number from a thousand
        up to a billion is written in full, with commas.

    Returns
    -------
    str
        The number as text.

    References
    ----------
    Chapter 12 of the book shows how to make pictures of your own.

    Examples
    --------
    >>> from adlib.plots import number
    >>> number(-0.25), number(-0.0001, ".2f"), number(12345.6)
    ('−0.25', '0.00', '12,346')
    """
    text = format(value, form)
    # A number just below a thousand may be rounded up to it.
    if form.endswith("g") and (1e3 <= abs(value) < 1e9 or text.endswith("e+03")):
        text = format(value, ",.0f")
    shows_zero = not text.strip("+-0.%")
    if shows_zero:
        return text.lstrip("+-")
    return text.replace("-", "−")
