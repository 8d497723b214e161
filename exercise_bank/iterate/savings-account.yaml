kind: iterate
title: A savings account, year by year
tags: [iteration, word-problem, finance]
level: 1
params:
  rate: [10, 20]
  start: {from: 1000, to: 4000, step: 1000}
  deposit: {from: 100, to: 600, step: 100}
given:
  equation: y[n+1] = (1 + 0.01*rate)*y[n] + deposit
  initial: y[0] = start
  first: 1
  last: 3
statement: |
  An account is opened with {{ start }} euros. At the end of each year the bank adds {{ rate }}% interest, and
  then the owner pays in {{ deposit }} euros. Let $y[n]$ be the balance in euros after $n$ years, so that
  ${{ given.initial }}$.
parts:
  - name: model
    check: equation
    answer: y[n+1] = (1 + 0.01*rate)*y[n] + deposit
    prompt: Write a difference equation that gives $y[n+1]$ from $y[n]$.
    wrong:
      - answer: y[n+1] = (1 + 0.01*rate)*(y[n] + deposit)
        message: The deposit is made after the interest is added, so it earns none in that year.
        code: deposit-before-interest
        credit: 1/2
  - values
solution:
  - |
    **Model.** The interest multiplies the balance by {{ (1 + rate/100) | decimal }}, and the deposit is added after it:
    $${{ given.equation }}$$
  - generated
