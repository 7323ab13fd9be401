import pytest

from jotrd.basics.file_text import decode


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        *(
            (n, "cp1252")
            for n in ("cœur", "sœur nœud", "Œuf", "“Été…”", "«\xa0école\xa0»", "Größe")
        ),
        ("Телефон Планшет", "cp1251"),
        ("Łazienka Wejście główne Książka", "cp1250"),
        ("会议室 办公室 实验室", "gbk"),
        ("テスト ノード", "cp932"),
    ],
)
def test_a_code_page_is_western_wherever_that_is_plausible(caplog, names, encoding):
    text = f"name,gain\n{names},1\n"
    assert decode(text.encode(encoding), "t.csv") == text
    assert f"read as {encoding}" in caplog.text
