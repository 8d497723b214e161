kind: inverse_z
title: Inversion from the table
tags: [table, linearity]
level: 1
params:
  a: {from: 2, to: 7}
  b: {from: -5, to: 5, except: [0]}
  p: [-4, -3, -2, 2, 3, 4, 5]
given:
  transform: a*z/(z - p) + b*z/(z - 1)
parts: [sequence]
