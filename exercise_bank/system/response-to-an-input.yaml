kind: system
title: The response to a geometric input
tags: [transfer-function, partial-fractions]
level: 2
params:
  p: [1/2, -1/2, 1/3, 1/4]
  r: [2, -1, -2, 3]
  b: {from: 1, to: 4}
given:
  transfer: b*z/(z - p)
  input: r^n
parts: [response_transform, response]
