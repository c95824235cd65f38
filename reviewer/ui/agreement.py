"""An agreement between raters, put into its view."""

from reviewer.model.agreement import Agreement
from reviewer.model.evaluation_tables import agreement_tables
from widgets.agreement_view import AgreementView


def show_agreement(view: AgreementView, agreement: Agreement) -> None:
    view.show_tables(agreement_tables(agreement))
