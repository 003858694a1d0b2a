"""Make the notebook of the researcher's tutorial from its page, and redraw the page's pictures.

    python -m tests.notebook

The page is the source: edit that, and then run this. It needs the extras `dev` and `docs`.
"""

import base64
import tempfile

from tests.support import pages

PAGE = pages.ROOT / "docs" / "tutorials" / "researcher.md"
NOTEBOOK = PAGE.with_name("researcher-notebook.ipynb")
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def cells():
    """The type and the source of each cell that the notebook must have."""
    found = []
    for part in pages.prose_and_examples(PAGE):
        if isinstance(part, pages.Example):
            saving = f"%%writefile {part.file_name}\n" if part.file_name else ""
            found.append(("code", saving + part.code.strip()))
        elif part.strip():
            found.append(("markdown", part.strip()))
    # The site lists the page and the notebook side by side, so their titles must differ.
    found[0] = ("markdown", found[0][1].replace("\n", " (notebook)\n", 1))
    return found


def main():
    """Run the cells in an empty folder, and save the notebook and its pictures."""
    import nbclient
    import nbformat

    makers = {"code": nbformat.v4.new_code_cell, "markdown": nbformat.v4.new_markdown_cell}
    notebook = nbformat.v4.new_notebook(
        cells=[makers[kind](source, id=f"cell-{n}") for n, (kind, source) in enumerate(cells())]
    )
    with tempfile.TemporaryDirectory() as folder:
        nbclient.execute(notebook, cwd=folder, record_timing=False, coalesce_streams=True)
    notebook.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    nbformat.write(notebook, NOTEBOOK)

    code_cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for example, cell in zip(pages.examples(PAGE), code_cells, strict=True):
        if example.picture:
            (drawn,) = (each for each in cell.outputs if each.output_type == "display_data")
            (PAGE.parent / example.picture).write_bytes(base64.b64decode(drawn.data["image/png"]))


if __name__ == "__main__":
    main()
