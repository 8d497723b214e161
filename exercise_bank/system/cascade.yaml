kind: system
title: Two filters in cascade
tags: [transfer-function, impulse-response, word-problem]
level: 3
params:
  p: [1/2, 1/3, 1/4]
  q: [-1/2, -1/3, -1/4]
  b: {from: 1, to: 5}
given:
  transfer: b*z^2/((z - p)*(z - q))
statement: |
  A signal $x[n]$ passes through two causal filters, one after the other. The first gives
  $$v[n] = {{ p }}*v[n-1] + {{ b }}*x[n]$$ and the second gives the output $$y[n] = {{ q }}*y[n-1] + v[n]$$
  Treat the two as one system with input $x[n]$ and output $y[n]$.
parts: [transfer, equation, impulse_response]
solution:
  - |
    **Cascade.** The two filters have the transfer functions ${{ b }}*z/(z - {{ p }})$ and $z/(z - {{ q }})$. One after the
    other, they act as their product.
  - generated
