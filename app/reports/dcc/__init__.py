"""PTB's digital calibration certificate (DCC) with D-SI units."""

from app.reports.dcc._reader import CertifiedPoint, ThermometerCertificate, read_dcc

__all__ = ["CertifiedPoint", "ThermometerCertificate", "read_dcc"]
