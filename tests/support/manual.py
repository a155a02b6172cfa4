"""The code in a page of the manual."""

import re


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)


def run(page):
    names = {}
    for code in blocks(page, "python"):
        exec(code, names)
    return names
