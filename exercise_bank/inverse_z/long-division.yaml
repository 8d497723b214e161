kind: inverse_z
title: The first values by long division
tags: [long-division]
level: 1
params:
  a: {from: 1, to: 3}
  b: {from: -3, to: 3, except: [0]}
  p: [2, -2]
  q: [1, -1]
given:
  transform: (a*z^2 + b*z)/(z^2 - (p + q)*z + p*q)
parts: [values]
