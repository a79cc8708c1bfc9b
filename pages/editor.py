# The address of earlier releases, which opened on the controls for typing rules.
from iopl.ui.pages.explore.page import show

show(typing=True)
