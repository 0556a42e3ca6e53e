"""What a part of the page is given, in place of the page itself."""

from typing import NamedTuple

from voterviz.dashboard.frame.bridge import Bridge
from voterviz.dashboard.frame.notices import Notices
from voterviz.dashboard.frame.visitor import Visitor


class Services(NamedTuple):
    bridge: Bridge  # to tell the browser of an event
    notices: Notices  # to tell the visitor
    visitor: Visitor  # to start work
