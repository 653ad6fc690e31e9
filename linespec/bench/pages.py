def update(made):
    pass
