"""Bytes become the text that was written, whatever saved it."""

import os

import pytest

from keraunic.pipelines.files import legible
from keraunic.pipelines.readers.sources import sources
from keraunic.pipelines.readers.text import Text, read_typed_text


def streamed(path, encoding=None):
    return b"".join(Text(next(sources(path)), encoding).pieces(64)).decode()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
@pytest.mark.parametrize("text", ["", "Peñol", "É", "°C ± 2 €", "# coding: latin-1\nBogotá\n" * 500])
def test_typed_and_streamed_text_agree(saved, text, encoding):
    path = saved(text.encode(encoding))
    assert read_typed_text(path) == streamed(path) == text


@pytest.mark.parametrize("text", ["−", "−5 Ω", "雷"])
def test_short_utf8_is_not_taken_for_windows_text(saved, text):
    assert read_typed_text(saved(text)) == text


def test_joined_files_keep_each_line_s_encoding(saved):
    assert streamed(saved("Peñol\n".encode("cp1252") + "Bogotá −5\n".encode())) == "Peñol\nBogotá −5\n"


def test_a_named_encoding_is_for_what_is_not_unicode(saved):
    assert streamed(saved("Peñol".encode("cp850")), "cp850") == streamed(saved("Peñol"), "cp850") == "Peñol"


def test_file_names():
    assert legible(os.fsdecode(b"a\xf1o.csv")) == legible("año.csv") == "año.csv"
