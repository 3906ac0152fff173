"""I/O-free codecs of the line-based protocols. Each driver's first dialect is its default."""

from drivers.codecs import a_and_d, adam, digimatic, mt_sics, ohaus, sbi, sylvac
from drivers.codecs.codec import Dialect

DIALECTS: dict[str, dict[str, Dialect]] = {
    "mt-sics": mt_sics.DIALECTS,
    "kcp": mt_sics.KERN_DIALECTS,
    "sbi": sbi.DIALECTS,
    "and": a_and_d.DIALECTS,
    "ohaus": ohaus.DIALECTS,
    "adam": adam.DIALECTS,
    "digimatic": digimatic.DIALECTS,
    "sylvac": sylvac.DIALECTS,
}
