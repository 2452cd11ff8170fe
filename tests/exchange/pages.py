from html.parser import HTMLParser
from pathlib import Path


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.html, self.tags, self.attributes, self.text = html, [], [], ""
        self.feed(html)

    @classmethod
    def read(cls, name):
        return cls(Path(name).read_text(encoding="utf-8"))

    def parts(self, tag):
        """Each element of a kind that does not nest."""
        return [Page(f"<{tag}{rest.split(f'</{tag}>')[0]}") for rest in self.html.split(f"<{tag}")[1:]]

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data
