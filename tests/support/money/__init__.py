"""Random stories of money, told both to Peaje and to a plain model of its rules.

`story` and `treasury_story` choose the steps, `product` takes them in Peaje, and `model` on paper. The model and its
parts, the other modules, import nothing from Peaje. A new kind of step is a method of one name in each of the three.
"""
