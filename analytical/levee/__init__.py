"""Measures against liquefaction at the toe of a river levee.

After the Public Works Research Institute's guide of 2016, as worked in the four verification examples of
MIDAS's SOLIFLUK PE. Units are kN and m; depth z runs down from the level ground at the toe.
"""
