"""From JSON and files to a validated market.

`uploads` is the way in, and `pipeline` takes tables through these stages:

    sheets/     bytes to rows of cells
    tables/     rows to a header with columns, as the settings or our own names map them
    roles/      which table is which, its layout, and what its other columns are, by content
    records/    cells to schools, students and their options: a draft
    assembly/   a draft to an instance

JSON, arrays and the published format need no guessing, so `formats/` makes their drafts at once.
Every stage reports to one `Notes`, and `words/` is what all know of the planners' languages.
"""
