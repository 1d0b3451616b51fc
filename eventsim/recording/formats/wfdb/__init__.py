"""WFDB records: headers, signal files and annotations.

The package wfdb downloads and writes them, and the tests hold these readers to its own. It is not
used for reading because it is slow to import: a process that reads mitdb/208 and its beats takes
0.9 s of CPU with it, and 0.5 s with these.
"""
