"""Keeps the browser's Back button to one press a page.

Streamlit adds a step to the history for every change of the address. Naming what is open would so add a
second step to a page, and going back to the first would only have it named again.
"""

import json
from collections.abc import Sequence

import streamlit as st

_SCRIPT = """<script>
if (!window.ioplHistory) {
  window.ioplHistory = true;
  const push = history.pushState.bind(history);
  const place = (address) => {
    const url = new URL(address, location.href);
    for (const name of NAMES) url.searchParams.delete(name);
    return url.pathname + url.search;
  };
  history.pushState = (state, title, address) =>
    place(address ?? location.href) === place(location.href)
      ? history.replaceState(state, title, address)
      : push(state, title, address);
}
</script>"""


def keep_out_of_history(names: Sequence[str]) -> None:
    """From now on, an address that differs only in these query parameters replaces the current one."""
    with st.container(key="history"):
        st.html(_SCRIPT.replace("NAMES", json.dumps(names)), unsafe_allow_javascript=True)
