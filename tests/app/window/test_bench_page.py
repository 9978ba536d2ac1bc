from app.procedures.catalogue import FIRST_DEMO
from app.settings import read_settings
from widgets.dialogs import file_to_save


def test_a_dialog_in_a_folder_of_its_own_leaves_the_last_folder_alone(user, tmp_path):
    user.will_choose(tmp_path / "first.pdf")
    file_to_save(user.window, "", "", "first.pdf")
    bench = user.will_choose(tmp_path / "benches" / "bench.toml")
    file_to_save(user.window, "", "", bench.name, bench.parent)
    assert read_settings()["folder"] == str(tmp_path)


def test_new_equipment_is_named_by_typing_at_once(user):
    user.open_demo(FIRST_DEMO)
    page = user.step("bench")
    page.add_menu.actions()[0].trigger()
    assert user.window.focusWidget() is page.equipment.form.field("name")
