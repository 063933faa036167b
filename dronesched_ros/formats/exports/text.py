"""Text from users' files, made to stay text in file names, spreadsheets and XML."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

KML = "http://www.opengis.net/kml/2.2"
_LONGEST_NAME = 40


def file_word(text: str) -> str:
    """Letters, digits and hyphens only: DJI Pilot refuses a route whose name has a dot or an underscore."""
    return re.sub(r"[^A-Za-z0-9]+", "-", text)[:_LONGEST_NAME].strip("-")


def cell(text: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.

    Where its separator is a semicolon, a cell also starts after each of those.
    """
    return re.sub(r"""(^|;)(?=[\s"]*[=+\-@＝＋－＠])""", r"\1'", text)


def add(parent: Element, tag: str, text: object = None) -> Element:
    """Add a child element, and return it."""
    child = SubElement(parent, tag)
    if text is not None:  # XML has no way to write a control character
        child.text = "".join(letter if letter.isprintable() else " " for letter in str(text))
    return child


def xml_bytes(root: Element) -> bytes:
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'.encode()
