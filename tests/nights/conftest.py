def pytest_itemcollected(item):
    item.add_marker("also_compiled")
