kind: rewrite
title: From delays to advances
tags: [shifting]
level: 1
params:
  a: {from: -6, to: 6, except: [0]}
  b: {from: -5, to: 5, except: [0]}
  c: {from: 2, to: 5}
given:
  equation: y[n] + a*y[n-1] + b*y[n-2] = c*n
  highest: n+2
parts:
  - name: equation
    wrong:
      - answer: y[n+2] + a*y[n+1] + b*y[n] = c*n
        message: The right-hand side depends on $n$ too, so it must be shifted with the left.
        code: forcing-not-shifted
