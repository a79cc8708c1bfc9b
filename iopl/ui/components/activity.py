"""The record of who opened, shared, exported or deleted the user's work."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pandas as pd
import streamlit as st

from iopl.lookup.spreadsheets import spreadsheet_csv
from iopl.ui import session
from iopl.ui.components import exports, widgets
from iopl.workspace.activity import VISIT, Event
from iopl.workspace.items import noun

_MOST_SHOWN = 500
_VERBS = {
    "opened": "Opened",
    "shared": "Shared with",
    "unshared": "Stopped sharing with",
    "exported": "Downloaded",
    "deleted": "Deleted",
}


def show_activity() -> None:
    """Show the events on the signed-in user's items, the newest first. Only a team's server has any."""
    events = session.workspace().activity()
    if not events:
        widgets.notice("Nobody has yet opened, shared, downloaded or deleted anything of yours.")
        return
    widgets.paragraph(
        "Who opened, shared, downloaded or deleted your work. Only you see this, and it holds no patient's "
        f"values. Opening the same thing again within {VISIT.seconds // 60} minutes is listed once."
    )
    sought = st.text_input("Find a person or a name", width=320).strip().casefold()
    found = [event for event in events if sought in f"{event.user} {event.name} {event.detail}".casefold()]
    shown = _table(found[:_MOST_SHOWN])
    shown["When"] = [f"{at.day} {at:%b %Y, %H:%M}" for at in map(local_time, shown["When"])]
    st.dataframe(shown, hide_index=True)
    if len(found) > _MOST_SHOWN:
        widgets.paragraph(f"These are the latest {_MOST_SHOWN} of {len(found):,}.", small=True)
    exports.download(
        "The whole record (CSV)", lambda: spreadsheet_csv(_table(events)), "activity.csv", of=None
    )


def local_time(moment: datetime) -> datetime:
    """In the browser's time zone, or failing that the server's."""
    try:
        return moment.astimezone(ZoneInfo(st.context.timezone or ""))
    except (KeyError, ValueError, OSError):
        return moment.astimezone()


def _table(events: list[Event]) -> pd.DataFrame:
    rows = [
        (e.at, e.user, f"{_VERBS[e.action]} {e.detail}".strip(), noun(e.kind).capitalize(), e.name)
        for e in events
    ]
    return pd.DataFrame(rows, columns=["When", "Who", "What", "Kind", "Name"], dtype=object)
