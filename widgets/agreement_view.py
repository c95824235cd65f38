"""Kappas and confusion tables between raters."""

from widgets.tables_view import TablesView


class AgreementView(TablesView):
    def __init__(self) -> None:
        super().__init__()
        self.setMinimumHeight(200)
