import re
from html.parser import HTMLParser

from small_results import saved

from voterviz.export import report
from voterviz.plots.present import present


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


def test_a_report_holds_everything_and_needs_nothing_else():
    result = saved("consensus")
    html, shown = report(result), present(result)
    page = Page(html)
    assert page.tags.count("svg") == page.tags.count("figcaption") == len(shown.charts)
    wanted = [shown.title, *shown.facts.values(), *result.notes, shown.charts[0].caption]
    for text in [*wanted, shown.tables[0].title, "Seed 7", result.version, result.python()]:
        assert text in page.text
    ids = [value for name, value in page.attributes if name == "id"]
    assert len(ids) == len(set(ids))
    links = [value for name, value in page.attributes if name.endswith(("href", "src"))]
    assert {*links, *re.findall(r"url\((.*?)\)", html)} <= {f"#{name}" for name in ids}


def test_users_text_stays_text():
    name = "</title><script>alert(1)</script> & co"
    update = {"name": name, "notes": [name], "version": name, "settings": {"network": "file"}}
    page = Page(report(saved("info").model_copy(update=update), charts=[]))
    assert not {"script", "svg"} & set(page.tags)
    assert page.text.count(name) == 5  # the tab, the heading, the note, the program and the footer


def test_an_unfinished_result_says_so():
    result = saved("info").model_copy(update={"complete": False})
    assert "unfinished" in report(result, charts=[])
    assert "unfinished" in str(result)


def test_a_result_draws_itself_in_a_notebook():
    page = Page(saved("info")._repr_html_())
    assert page.tags[0] == "div" and "svg" in page.tags and "body" not in page.tags
