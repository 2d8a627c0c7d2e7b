"""The example workbooks, by file name."""

from workbooks.source import henry_hub, self_test, spread_options, storages
from xladdin.addin.forwarding import vba_project
from xladdin.report.xlsx import workbook_bytes

WORKBOOKS = {
    "two_hubs.xlsm": storages.two_hubs,
    "one_hub_steps.xlsm": storages.one_hub_steps,
    "lng_send_out.xlsm": storages.lng_send_out,
    "henry_hub.xlsm": henry_hub.pages,
    "spread_options.xlsm": spread_options.pages,
    "self_test.xlsm": self_test.pages,
}


def build(name: str) -> bytes:
    return workbook_bytes(WORKBOOKS[name](), vba_project())
