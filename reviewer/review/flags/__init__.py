"""The flagging methods' results in an open review, and how they follow its edits."""
