"""Whether a small certificate of the variant `lexicographic` is true."""

import oracle


def confirm(records):
    header = records[0]
    assert header["criterion"] == "average" and header["variants"] == ["lexicographic"]
    assert header["kind"] == "run" or header["trace"]
    oracle.confirm_core(records, lexicographic=True)
