"""Many contracts and claims at once. This package holds no actuarial rule: it only arranges calls of `model`.

A value is linear in a policy's amounts, and the end of cover only cuts its cash flows short. So the model is called
once for each distinct state of a life, under each distinct basis, and each policy looks its value up by its term.
"""
