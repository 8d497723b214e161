kind: rewrite
title: Shifting into standard form
tags: [shifting]
level: 2
params:
  a: {from: 2, to: 6}
  b: {from: 2, to: 7}
  c: {from: 2, to: 5}
given:
  equation: a*y[n+1] - c*n = b*y[n-1] - y[n] + 1
  highest: n+2
parts: [standard]
