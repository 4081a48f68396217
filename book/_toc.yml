{format: jb-book, root: index}  # jupyter-book insists on this file; the real one is ../_toc.yml
