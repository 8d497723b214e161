kind: solve
title: Repaying a loan
tags: [first-order, word-problem, finance, characteristic-equation]
level: 2
params:
  rate: [4, 5, 10]
  loan: {from: 2000, to: 6000, step: 1000}
  margin: {from: 1000, to: 4000, step: 1000}
  payment: (loan + margin)*rate/100
given:
  equation: y[n+1] = (1 + 0.01*rate)*y[n] - payment
  initial: y[0] = loan
method: roots
statement: |
  A student borrows {{ loan }} euros. At the end of each year {{ rate }}% interest is added to the debt, and then
  the student repays {{ payment }} euros. Let $y[n]$ be the debt in euros after $n$ years.
parts:
  - name: model
    check: equation
    answer: y[n+1] = (1 + 0.01*rate)*y[n] - payment
    prompt: Write a difference equation that gives $y[n+1]$ from $y[n]$.
  - name: solution
    prompt: Find a formula for $y[n]$ that holds from $n = 0$ until the loan is repaid.
solution:
  - |
    **Model.** The interest multiplies the debt by {{ (1 + rate/100) | decimal }}, and the repayment is taken off after it:
    $${{ given.equation }}$$ with ${{ given.initial }}$.
  - generated
