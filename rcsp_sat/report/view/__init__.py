"""What there is to say about a result, as plain text and numbers. The other packages draw it.

`result.ResultView` is the way in. Names are raw: whatever draws them must escape them.
"""
