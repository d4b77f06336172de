-- aether-hs 1
module AldorTree where

import Prelude (Eq, Show, String)

-- Each Char of a String is one byte.
data AbSyn
  = Nothing
  | Id String
  | IdSy String
  | Blank String
  | DocText String
  | LitInteger String
  | LitFloat String
  | LitString String
  | Add AbSyn AbSyn
  | And [AbSyn]
  | Apply AbSyn [AbSyn]
  | Assert AbSyn
  | Assign AbSyn AbSyn
  | Break AbSyn
  | Builtin AbSyn
  | CoerceTo AbSyn AbSyn
  | Collect AbSyn [AbSyn]
  | Comma [AbSyn]
  | Declare AbSyn AbSyn
  | Default AbSyn
  | Define AbSyn AbSyn
  | DDefine AbSyn
  | Delay AbSyn
  | Do AbSyn
  | Documented AbSyn AbSyn
  | Except AbSyn AbSyn
  | Exit AbSyn AbSyn
  | Export AbSyn AbSyn AbSyn
  | Extend AbSyn
  | Fix AbSyn
  | Fluid [AbSyn]
  | For AbSyn AbSyn AbSyn
  | ForeignImport AbSyn AbSyn
  | ForeignExport AbSyn AbSyn
  | Free [AbSyn]
  | Generate AbSyn AbSyn
  | Goto AbSyn
  | Has AbSyn AbSyn
  | Hide AbSyn
  | If AbSyn AbSyn AbSyn
  | Import AbSyn AbSyn
  | Inline AbSyn AbSyn
  | Iterate AbSyn
  | Label AbSyn AbSyn
  | Lambda AbSyn AbSyn AbSyn
  | Let AbSyn AbSyn
  | Local [AbSyn]
  | Macro AbSyn
  | MDefine AbSyn AbSyn
  | MLambda AbSyn AbSyn
  | Never
  | Not AbSyn
  | Or [AbSyn]
  | Paren AbSyn
  | PLambda AbSyn AbSyn AbSyn
  | PretendTo AbSyn AbSyn
  | Qualify AbSyn AbSyn
  | Quote AbSyn
  | Raise AbSyn
  | Reference AbSyn
  | Repeat AbSyn [AbSyn]
  | RestrictTo AbSyn AbSyn
  | Return AbSyn
  | Select AbSyn AbSyn
  | Sequence [AbSyn]
  | Test AbSyn
  | Try AbSyn AbSyn AbSyn AbSyn
  | Unit AbSyn
  | Where AbSyn AbSyn
  | While AbSyn
  | With AbSyn AbSyn
  | Yield AbSyn
  deriving (Eq, Show)

tree :: AbSyn
tree =
{-# LINE 1 "m.as" #-}
 (Sequence [
  Import Nothing (Id "Z"),
{-# LINE 9 "inc.as" #-}
  Local [Assign (Id "s") (LitString "caf\233\&1 \"")],
{-# LINE 3 "m.as" #-}
  Apply (Id "+") [Id "1", Never]])
