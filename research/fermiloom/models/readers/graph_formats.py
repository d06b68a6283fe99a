"""DIMACS and Matrix Market files, turned into plain edge lists with the same line numbers."""

import re

from fermiloom.models.readers.document import Document
from fermiloom.models.readers.edge_counts import Counts

_PROBLEM = re.compile(
    r"(?:[ \t]*(?:(?:c\b|[#%]).*)?\n)*+[ \t]*(p[ \t]+[a-z]\S*[ \t]+"
    r"([0-9]{1,18})[ \t]+([0-9]{1,18}))[ \t]*$",
    re.IGNORECASE | re.MULTILINE,
)
_DIMACS_MARK = re.compile(r"^[ \t]*(?:c\b.*|[ea](?=[ \t]+[0-9]+[ \t]+[0-9]))", re.I | re.MULTILINE)
_DIMACS_OTHER = re.compile(r"^[ \t]*[a-z][ \t]+[0-9]+[ \t]+\S", re.IGNORECASE | re.MULTILINE)
_BANNER = re.compile(r"\s*%%?MatrixMarket\b(.*)", re.IGNORECASE)
_SIZES = re.compile(r"(?:\s*%.*)*+\s*(([0-9]{1,18})[ \t]+\2[ \t]+([0-9]{1,18}))[ \t]*$", re.M)
_TWO_PARTS = re.compile(r"^([ \t]*[0-9]+[ \t]+[0-9]+[ \t]+\S+)[ \t]+\+?(\S+)[ \t]*$", re.MULTILINE)


def unwrap(document: Document) -> tuple[Counts | None, Document]:
    """The counts that a format declares, and its edges. Other files are returned as they are."""
    text = document.text
    if banner := _BANNER.match(text):
        sizes, body = _matrix_market(document, banner)
    elif problem := _PROBLEM.match(text):
        sizes, body = problem, _DIMACS_MARK.sub("", text[problem.end() :])
    else:
        return None, document
    above = text.count("\n", 0, sizes.start(1))
    if not banner and (other := _DIMACS_OTHER.search(body)):
        raise document.error(
            "only DIMACS's lines c, p, e and a are read; remove this one",
            line=above + 1 + body.count("\n", 0, other.start()),
        )
    counts = Counts(above + 1, int(sizes[2]), int(sizes[3]))
    return counts, Document(document.path, ("\n" * above + "#" + body).encode())


def _matrix_market(document: Document, banner: re.Match[str]) -> tuple[re.Match[str], str]:
    words = banner[1].lower().split()
    if "coordinate" not in words:
        raise document.error("only Matrix Market's coordinate form is read; save a sparse matrix")
    if "skew-symmetric" in words or {"complex", "symmetric"} <= {*words}:
        raise document.error("couplings must be Hermitian; save the matrix as hermitian or general")
    if not (sizes := _SIZES.match(document.text, banner.end())):
        raise document.error("the sizes of a square matrix must follow the banner, as in 4 4 3")
    body = document.text[sizes.end() :]
    if "complex" in words:
        body = _TWO_PARTS.sub(r"\1+\2j", body).replace("+-", "-")
    return sizes, body
