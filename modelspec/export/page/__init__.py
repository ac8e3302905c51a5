"""Models as one web page that runs them, with no server."""

from modelspec.export.page.content import PageModel, PageSettings
from modelspec.export.page.document import web_page

__all__ = ["PageModel", "PageSettings", "web_page"]
