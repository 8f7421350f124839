"""The cardinality encoders that ship."""

from rcsp_sat.maxsat.encoding.cardinality.cardinality_network import CARDINALITY_NETWORK
from rcsp_sat.maxsat.encoding.cardinality.direct import DIRECT
from rcsp_sat.maxsat.encoding.cardinality.modulo_totalizer import MODULO_TOTALIZER
from rcsp_sat.maxsat.encoding.cardinality.seqcounter import SEQCOUNTER
from rcsp_sat.maxsat.encoding.cardinality.sorting_network import SORTING_NETWORK
from rcsp_sat.maxsat.encoding.cardinality.totalizer import TOTALIZER

SHIPPED = (CARDINALITY_NETWORK, DIRECT, MODULO_TOTALIZER, SEQCOUNTER, SORTING_NETWORK, TOTALIZER)
