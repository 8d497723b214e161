kind: rewrite
title: From advances to delays
tags: [shifting, filters]
level: 1
params:
  a: {from: -5, to: 5, except: [0]}
  b: {from: -4, to: 4, except: [0]}
  c: {from: 2, to: 6}
given:
  equation: y[n+2] + a*y[n+1] + b*y[n] = x[n+1] - c*x[n]
  highest: n
parts: [equation]
