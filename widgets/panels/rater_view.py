"""The rater panel: agreement between raters, and the list of their disagreements."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from widgets.common.row_table import RowTable
from widgets.common.tables_view import TablesView
from widgets.common.text import plain_label

_ALONE = (
    "Agreement needs two raters. Have a second one label this recording (Raters ▸ Change rater), "
    "or add their ground-truth file."
)


class RaterView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.agreement, self.state = TablesView(), plain_label()
        self.cases = RowTable(
            ["Where", "The raters say", "Consensus"], ["added 88:88:88", "", "Consensus"]
        )
        self.cases.setMinimumHeight(130)
        self.adjudicate, self.add_file = QPushButton(), QPushButton("Add a rater's file…")
        buttons = QHBoxLayout()
        for button in (self.adjudicate, self.add_file):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            buttons.addWidget(button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 6)
        layout.addWidget(self.state)
        layout.addLayout(buttons)
        layout.addWidget(self.cases, 1)
        layout.addWidget(self.agreement)

    def show_progress(
        self, raters: list[str], cases: int, left: int, *, adjudicating: bool
    ) -> None:
        """Update the status and buttons for `cases` disagreements, of which `left` are open."""
        self.agreement.setVisible(len(raters) > 1)
        self.adjudicate.setEnabled(len(raters) > 1 or adjudicating)
        self.adjudicate.setText("Back to my own labels" if adjudicating else "Adjudicate")
        self.cases.refresh()
        if len(raters) < 2:
            self.state.setText(_ALONE)
        elif adjudicating:
            self.state.setText(
                f"Consensus of {' / '.join(raters)}: {left} of {cases} disagreements are open. "
                "W goes to the next; settle it with the usual keys."
            )
        else:
            self.state.setText(
                f"{' / '.join(raters)} differ in {cases} places. Adjudicate starts a consensus "
                "from what they agree on, and leaves their own labels as they are."
            )
