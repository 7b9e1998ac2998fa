def pytest_itemcollected(item):
    item.add_marker("slow")
    item.add_marker("both_builds")
