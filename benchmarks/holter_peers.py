"""One run of a peer for `benchmarks.holter`: PATH, `bare` or `mne`, then perhaps `launch`."""

import sys

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from benchmarks.stopwatch import WINDOW_PX, Stopwatch, finish, idle, since_launch_s


def bare(path: str) -> dict[str, float]:
    """Time a minimal pyqtgraph viewer: three linked plots that get only the visible samples."""
    import edfio
    import pyqtgraph as pg

    lead = edfio.read_edf(path).signals[0]

    class Viewer(pg.GraphicsLayoutWidget):
        start_s, width_s = 3600, 10

        def keyPressEvent(self, event):
            self.start_s += self.width_s
            ecg = lead.get_data_slice(self.start_s, self.start_s + self.width_s)
            times_s = self.start_s + np.arange(len(ecg)) / lead.sampling_frequency
            curves[0].setData(times_s, ecg)
            for curve in curves[1:]:  # about a point a beat
                curve.setData(times_s[::300], ecg[::300])
            plots[0].setXRange(times_s[0], times_s[-1], padding=0)

    viewer = Viewer(size=WINDOW_PX)
    plots = [viewer.addPlot(row=row, col=0) for row in range(3)]
    curves = [plot.plot() for plot in plots]
    for plot in plots:
        plot.setYRange(-3, 3)
        plot.setXLink(plots[0] if plot is not plots[0] else None)
    watch = Stopwatch(viewer.viewport())
    viewer.keyPressEvent(None)
    viewer.show()
    watch.until_painted()
    figures = {"launch_s": since_launch_s()}
    for viewer.width_s in (10, 60):
        viewer.start_s = 3600
        figures[f"scroll_{viewer.width_s}s_ms"] = watch.key_ms(viewer, Qt.Key.Key_PageDown)
    return figures


def mne_browser(path: str) -> dict[str, float]:
    """Time the launch and scrolling of mne-qt-browser."""
    import mne

    mne.set_log_level("error")
    mne.viz.set_browser_backend("qt")
    browser = mne.io.read_raw_edf(path).plot(duration=10, show=False, splash=False)
    browser.resize(*WINDOW_PX)
    watch = Stopwatch(browser.mne.view.viewport())
    browser.show()
    watch.until_painted()
    figures = {"launch_s": since_launch_s()}
    if sys.argv[-1] != "launch":
        idle(10)  # it goes on loading in the background
        figures["scroll_10s_ms"] = watch.key_ms(browser, Qt.Key.Key_Right)
    return figures


if __name__ == "__main__":
    application = QApplication([])
    finish({"bare": bare, "mne": mne_browser}[sys.argv[2]](sys.argv[1]))
