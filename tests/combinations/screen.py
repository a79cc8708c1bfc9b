"""A page of the dashboard, used and read as in a browser's tab."""

import json
import re
from html import unescape
from unittest.mock import patch

from streamlit.runtime.media_file_manager import MediaFileManager

from tests.dashboard import app_test

_CONTROLS = (
    *("button", "selectbox", "multiselect", "radio", "checkbox", "toggle"),
    *("text_input", "text_area", "number_input", "file_uploader"),
)


def plain(markup):
    """The words that a reader sees in HTML or SVG, on one line."""
    markup = re.sub(r"<(style|script|desc)\b.*?</\1>", " ", markup, flags=re.DOTALL)
    return " ".join(unescape(re.sub("<[^>]*>", " ", markup)).split())


class Screen:
    """After every step it asserts that the page shows neither an exception nor an error."""

    def __init__(self, page, **query):
        self._files = {}
        self._step(lambda: app_test(page, **query))

    def _step(self, run):
        add_deferred = MediaFileManager.add_deferred

        # AppTest discards the server that would make a file on the click, so the makers are kept here.
        def remember(manager, make, *arguments, **options):
            file_id = add_deferred(manager, make, *arguments, **options)
            self._files[file_id] = make
            return file_id

        with patch.object(MediaFileManager, "add_deferred", remember):
            self.app = run()
        assert not self.app.exception, "\n".join(
            [self.app.exception[0].message, *self.app.exception[0].stack_trace]
        )
        errors = [plain(body) for body in self.html if "iopl-notice iopl-error" in body]
        assert not errors, errors
        return self

    def go(self, **query):
        self.app.query_params.update(query)
        return self._step(self.app.run)

    def controls(self, label):
        return [each for kind in _CONTROLS for each in self.app.get(kind) if label in each.label]

    def control(self, label):
        found = self.controls(label)
        assert found, f"No control “{label}” on: {self.text}"
        return next((each for each in found if each.label == label), found[0])

    def fill(self, label, value):
        """Without a run, as in a form."""
        self.control(label).set_value(value)
        return self

    def set(self, label, value):
        return self._step(self.control(label).set_value(value).run)

    def click(self, label):
        return self._step(self.control(label).click().run)

    def upload(self, label, path):
        return self.set(label, (path.name, path.read_bytes(), "application/octet-stream"))

    def download(self, label):
        """The file's bytes."""
        buttons = [each for each in self.app.get("download_button") if label in each.label]
        assert buttons, f"No download “{label}” on: {self.text}"
        content = self._files[buttons[0].proto.deferred_file_id]()
        return content.encode() if isinstance(content, str) else content

    def address(self, name):
        value = self.app.query_params[name]
        return value if isinstance(value, str) else value[0]

    @property
    def html(self):
        return [each.proto.body for each in self.app.main.get("html")]

    @property
    def text(self):
        """Without the sidebar and the pictures."""
        return plain(" ".join(self.html))

    @property
    def verdicts(self):
        return re.findall('data-verdict="([^"]*)"', " ".join(self.html))

    @property
    def _components(self):
        return [json.loads(each.proto.json) for each in self.app.get("bidi_component") if each.proto.json]

    @property
    def pictures(self):
        """Each picture's widest drawing as SVG, and the words written on each chart."""
        found = []
        for data in self._components:
            if "drawings" in data:
                found.append(data["drawings"][0]["svg"])
            elif "layouts" in data:
                layout = data["layouts"][0]["layout"]
                found.append(
                    " ".join(each["text"] for each in (*layout["annotations"], layout["xaxis"]["title"]))
                )
        return found

    def picture(self, words):
        """The text of the first picture that holds `words`."""
        found = [text for text in map(plain, self.pictures) if words in text]
        assert found, f"No picture says “{words}” on: {self.text}"
        return found[0]

    @property
    def picture_files(self):
        """By name, the SVG that each picture's download gives."""
        return {data["name"]: data["file"] for data in self._components if data.get("file")}
