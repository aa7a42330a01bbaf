"""The one rule for tables, which text files, workbooks and data frames share.

An option, the header's names or the table's shape decides the reading. The values only raise
doubts, and each doubt is a refusal that names the option which settles it.
"""
