"""The ratings published with the method: a reference, never part of a study's own figures."""

import pandas as pd

from iopl.experiments.reader_study.design import SYSTEMS

CREDIT = (
    "Tschernutter, Hatt and Feuerriegel, “Interpretable Off-Policy Learning via Hyperbox Search” (ICML "
    "2022), appendix on the user study."
)
CAVEAT = (
    "Ten doctors and pharmacists rated systems made from the ACTG 175 trial. They met them in one fixed "
    "order, knew which was the authors’ own, and assigned no patients. Compare with care."
)
WOULD_USE = (True, True, True, True, True, True, True, False, True, True)


def ratings() -> pd.DataFrame:
    return pd.DataFrame(
        {
            SYSTEMS["flowchart"]: [7, 7, 9, 4, 7, 7, 7, 6, 7, 9],
            SYSTEMS["score"]: [3, 4, 5, 8, 5, 7, 3, 4, 9, 8],
            SYSTEMS["tree"]: [8, 9, 7, 7, 8, 9, 8, 9, 8, 9],
        },
        index=range(1, 11),
    )
