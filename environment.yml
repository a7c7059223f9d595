name: bridgeviz
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - anywidget>=0.9.13
  - charset-normalizer>=3.3
  - ipykernel>=6.17.1
  - ipywidgets>=7.7.1
  - jupyterlab>=4.2
  - numba>=0.60
  - numpy>=2.0
  - pandas>=2.2.2
  - plotly>=6.3
  - python-calamine>=0.3
  - scipy>=1.13
  - tqdm>=4.66
  - voila>=0.5.8,<0.6
  - xlsxwriter>=3.1
