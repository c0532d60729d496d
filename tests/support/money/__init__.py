"""Random stories of money, told both to Peaje and to a plain model of its rules.

`story` chooses the steps, `product` takes them in Peaje, and `model` on paper. The model and its parts (`records`,
`claims` and `walk`) import nothing from Peaje. A new kind of step is one method of the same name in each of the three.
"""
