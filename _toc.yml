format: jb-book
root: chapters/00-introduction
parts:
  - caption: Before you start
    chapters:
      - file: chapters/workbench
      - file: chapters/convexity
  - caption: Prices
    numbered: 1
    chapters:
      - file: chapters/01-model
      - file: chapters/02-optimality
      - file: chapters/03-laplacian
      - file: chapters/04-resistances
      - file: chapters/05-closed-arcs
  - caption: Advertising
    numbered: 1
    chapters:
      - file: chapters/06-influence
      - file: chapters/07-payoff-and-surplus
      - file: chapters/08-arc-advertisers
      - file: chapters/09-location-advertisers
  - caption: Real fleets
    numbered: 1
    chapters:
      - file: chapters/10-extended-model
      - file: chapters/11-experiments
      - file: chapters/12-your-own-city
  - caption: Beyond the paper
    numbered: 1
    chapters:
      - file: chapters/13-whole-day
      - file: chapters/14-random-arrivals
      - file: chapters/15-competition
  - caption: Back pages
    chapters:
      - file: chapters/results
      - file: chapters/notation
      - file: chapters/notes-on-the-paper
      - file: chapters/problem-sets
      - file: chapters/instructors
      - file: chapters/api
        sections:
          - file: chapters/api/prices
          - file: chapters/api/cities
          - file: chapters/api/advertisers
          - file: chapters/api/models
          - file: chapters/api/formulas
          - file: chapters/api/checks
          - file: chapters/api/pictures
      - file: chapters/formats
      - file: chapters/performance
      - file: chapters/data
      - file: chapters/bibliography
