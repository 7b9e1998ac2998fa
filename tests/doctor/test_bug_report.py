import io
import zipfile

import pytest

from router.doctor.bug_report import zipped


@pytest.mark.parametrize(
    "comment", ['"token": "sesame"', "secret: sesame", "http://me:sesame@box.local/"]
)
def test_a_password_in_a_comment_is_struck_out(comment):
    report = zipped({"rig.yaml": f"# {comment}\nhistory: on\n"}, [])
    text = zipfile.ZipFile(io.BytesIO(report)).read("rig.yaml").decode()
    assert ("sesame" in text, "history: on" in text) == (False, True)
