"""Instruments that speak the real wire protocols, and a soil of known CBR for them to measure.

`simulators.bench.SimulatedBench` is a whole bench, `simulators.rack.Rack` serves chosen protocols
alone, and `simulators.soil.Soil` is the specimen.
"""
