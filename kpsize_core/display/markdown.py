"""Markdown to HTML that needs no script and no network: formulas become MathML."""

from typing import Any

import mistune
from latex2mathml.converter import convert
from mistune.plugins.math import math


class MathRenderer(mistune.HTMLRenderer):
    def block_math(self, text: str) -> str:
        return convert(text, display="block")

    def inline_math(self, text: str) -> str:
        return convert(text)


class _Renderer(MathRenderer):
    def link(self, text: str, url: str, title: Any = None) -> str:
        # Links between notebooks lead nowhere once the page has left the course folder.
        return super().link(text, url, title) if url.startswith(("http", "#")) else text


_parse = mistune.create_markdown(renderer=_Renderer(escape=True), plugins=["table", math])


def markdown_to_html(source: str) -> str:
    return str(_parse(source))
